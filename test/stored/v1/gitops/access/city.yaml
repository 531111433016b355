# yaml-language-server: $schema=../node_modules/dimsync/schema/manifest.schema.json
version: 1
dimensions:
  - name: City
    grants:
      - groups: [DACH Sales, Regional Managers]
        scope: inherited
