version: 1
x-dach: &dach [Germany, Austria, { key: Switzerland }]
dimensions:
  - name: Region
    ignore:
      users: ["svc-*", tom.baker]
    grants:
      - groups: [Finance, { id: 53 }]
        scope: all
      - users: [{ email: maria.keller@example.com }]
        values: [EMEA]
        edit: true
      - groups: [Regional Managers]
        users: [test.user]
        values: [EMEA, APAC]
        expires: 2999-01-01
      - users: [john.powers]
        values: [LATAM]
        expires: 2025-03-31
        reason: Covered the LATAM desk
  - id: 78
    manage: listed
    grants:
      - groups: [Regional Managers]
        values: *dach
      - groups: [DACH Sales]
        scope: inherited
