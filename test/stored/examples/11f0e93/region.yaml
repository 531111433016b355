# yaml-language-server: $schema=../../schema/manifest.schema.json
version: 1
dimensions:
  - name: Region
    grants:
      - groups: [Finance]
        scope: all
      - users: [maria.keller]
        scope: all
        edit: true
      - groups: [Regional Managers]
        values: [EMEA, APAC, LATAM]
      - groups: [Sales Group]
        users: [oliver.brown]
        values: [EMEA]
      - users: [test.user]
        values: [APAC]
      - users: [john.powers]
        values: [LATAM]
        expires: 2025-03-31
        reason: Covered the LATAM desk
