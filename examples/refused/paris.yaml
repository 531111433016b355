# yaml-language-server: $schema=../../schema/manifest.schema.json
# Beside ../access, this breaks a rule without naming EMEA: Paris lies under France, which lies under EMEA.
version: 1
dimensions:
  - name: City
    manage: listed
    grants:
      - groups: [Contractors]
        values: [Paris]
