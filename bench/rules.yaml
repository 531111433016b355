# Ten rules for the large company. Some are broken already, and none refuses the plan that moves the contractors.
version: 1
rules:
  - name: Contractors stay out of EMEA
    people: { groups: [Contractors] }
    never: { dimension: Region, values: [EMEA] }
  - name: German stores are not for buyers
    people: { groups: [Buyers Bakery, Buyers Books, Buyers Games] }
    except: { admins: true }
    never: { dimension: Store, values: [{ under: Germany }] }
  - name: Marketing sees no outlet in Japan
    people: { groups: [Marketing] }
    never: { dimension: Store, values: [{ match: "* Japan Outlet" }] }
    waivers:
      - { groups: [Outlet Team], reason: Outlet campaign, expires: 2099-12-31 }
  - name: Only the BI team edits regions
    except: { groups: [BI Team], admins: true }
    never: { dimension: Region, edit: true }
  - name: Audit sees every store
    people: { groups: [Internal Audit] }
    always: { dimension: Store, scope: all }
  - name: The French team sees France
    people: { groups: [Country Team France] }
    always: { dimension: Country, values: [France] }
  - name: Nobody buys both tools and paint
    except: { groups: [Finance, Internal Audit, BI Team, Marketing, Store Managers], admins: true }
    apart:
      - { dimension: Product Line, values: [Tools & Parts] }
      - { dimension: Product Line, values: [Paint] }
  - name: Nobody sees both bids
    except: { groups: [Finance, Internal Audit, BI Team, Logistics], admins: true }
    apart:
      - { dimension: Country, values: [Canada] }
      - { dimension: Country, values: [Japan] }
    level: warn
  - name: Editing needs a reason
    grants: { edit: true }
    require: { reason: true }
  - name: Direct grants are temporary
    grants: { to: users }
    require: { reason: true, expires-within: 90 days }
    level: warn
