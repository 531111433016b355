# yaml-language-server: $schema=../../schema/manifest.schema.json
version: 1
x-dach: &dach [Germany, Austria, Switzerland]
dimensions:
  - name: Country
    ignore:
      users: ["svc-*"] # the data team looks after its service accounts
    grants:
      - groups: [Finance]
        scope: all
      - groups: [Regional Managers]
        scope: inherited
      - groups: [DACH Sales]
        values: *dach
        reason: One sales team covers all three
