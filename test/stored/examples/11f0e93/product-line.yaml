# yaml-language-server: $schema=../../schema/manifest.schema.json
version: 1
dimensions:
  - name: Product Line
    manage: listed # other holders are left as they are
    grants:
      - groups: [Product Team]
        scope: all
      - groups: [Sales Group]
        values: [Hardware, Software]
