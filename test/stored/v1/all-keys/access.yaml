version: 1
portal: [bi.example.com, "127.0.0.1:8400"]

hierarchy:
  - dimension: Country
    parent: Region
    values:
      EMEA: [Germany, Austria, Switzerland, France, United Kingdom]
      APAC: [Japan, Australia, India]
      LATAM: [Brazil, Mexico]
      North America: [United States, Canada]
  - dimension: City
    parent: Country
    table: cities.csv
    columns: { key: Cities, parent: Country }
    split: ","
    min-rows: 12

dimensions:
  - name: City
    manage: listed
    grants:
      - groups: [Product Team]
        values: [{ under: EMEA }, { match: "* City" }]
        except: [Hamburg, { match: "L*" }, { under: Switzerland }]
  - name: Cost Center
    manage: listed
    grants:
      - table: owners.xlsx
        sheet: Current
        columns: { user: Login, value: Cost Center, expires: Until, reason: Why }
        all: "*"
        min-rows: 2
        reason: HR roster
  - name: Product Line
    manage: listed
    grants:
      - table: lines.tsv
        columns: { group: Team, value: Lines }
        split: "+"
      - table: lines.tsv
        columns: { email: Lead, key: Lines }
        split: "+"
        edit: true
        expires: 2999-01-01

rules:
  - name: Contractors stay out of EMEA
    people: { groups: [Contractors], users: ["ext.*"] }
    never: { dimension: Region, values: [EMEA] }
  - name: Few edit regions
    except: { groups: [Finance], users: [test.user], admins: true }
    never: { dimension: Region, edit: true }
    waivers:
      - { users: [maria.keller], groups: [Product Team], reason: Keeps the list, expires: 2999-01-01 }
  - name: Finance sees every region
    people: { groups: [Finance] }
    always: { dimension: Region, scope: all }
  - name: Contractors see one kind of product
    people: { groups: [Contractors] }
    apart:
      - { dimension: Product Line, values: [{ match: "*ware" }] }
      - { dimension: Product Line, values: [Training] }
  - name: Direct edit access is temporary
    grants: { to: users, dimension: Product Line, scope: specific, edit: true }
    require: { reason: true, expires-within: 90 days }
    except: { files: ["imported/*"] }
    level: warn
