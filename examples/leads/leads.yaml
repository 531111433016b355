# yaml-language-server: $schema=../../schema/manifest.schema.json
# Goes beside ../access. Each lead sees one region and inherits its countries, which shows dimsync where each country lies.
version: 1
dimensions:
  - name: Region
    grants:
      - { users: [mia.rossi], values: [EMEA] }
      - { users: [nina.berg], values: [APAC] }
      - { users: [omar.hassan], values: [LATAM] }
      - { users: [paul.young], values: [North America] }
  - name: Country
    grants:
      - users: [mia.rossi, nina.berg, omar.hassan, paul.young]
        scope: inherited
