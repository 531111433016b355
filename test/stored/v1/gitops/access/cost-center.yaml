# yaml-language-server: $schema=../node_modules/dimsync/schema/manifest.schema.json
version: 1
dimensions:
  - name: Cost Center
    grants:
      - groups: [Finance]
        scope: all
      - groups: [Product Team]
        values: [007, 042]
        reason: The two budgets that the team owns
