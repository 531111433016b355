# Needs a Secret called dimsync with the keys portal-url, portal-token and repository-url.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: dimsync-drift
spec:
  schedule: "47 * * * *"
  timeZone: Etc/UTC
  concurrencyPolicy: Forbid
  startingDeadlineSeconds: 600
  jobTemplate:
    spec:
      backoffLimit: 0 # drift exits 2, and a second try would find the same
      activeDeadlineSeconds: 1200
      template:
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          securityContext:
            runAsNonRoot: true
            runAsUser: 1000
            runAsGroup: 1000
            fsGroup: 1000
            seccompProfile: { type: RuntimeDefault }
          initContainers:
            - name: install
              image: node:22
              workingDir: /repository
              command: [bash, -euc]
              # The URL holds a credential, and git keeps it in .git.
              args:
                - |
                  git clone --quiet --depth 1 --branch main "$REPOSITORY_URL" checkout
                  cd checkout
                  rm -rf .git
                  npm ci --ignore-scripts
              env:
                - name: REPOSITORY_URL
                  valueFrom: { secretKeyRef: { name: dimsync, key: repository-url } }
                - name: HOME
                  value: /repository
              volumeMounts:
                - { name: repository, mountPath: /repository }
                - { name: tmp, mountPath: /tmp }
              resources:
                requests: { cpu: 100m, memory: 256Mi }
                limits: { memory: 1Gi }
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: { drop: [ALL] }
          containers:
            - name: drift
              image: node:22
              workingDir: /repository
              command: [bash, -euc]
              args:
                - |
                  cd checkout
                  status=0
                  node_modules/.bin/dimsync drift --skip-missing --metrics ../dimsync.prom || status=$?
                  if [ -n "${PUSHGATEWAY_URL:-}" ]; then node ci/push-metrics.js ../dimsync.prom; fi
                  exit "$status"
              env:
                - name: DIMSYNC_URL
                  valueFrom: { secretKeyRef: { name: dimsync, key: portal-url } }
                - name: DIMSYNC_TOKEN_FILE
                  value: /secrets/portal-token
                - name: PUSHGATEWAY_URL
                  value: "" # such as http://pushgateway.monitoring:9091
              volumeMounts:
                - { name: repository, mountPath: /repository }
                - { name: token, mountPath: /secrets, readOnly: true }
              resources:
                requests: { cpu: 100m, memory: 256Mi }
                limits: { memory: 1Gi }
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: { drop: [ALL] }
          volumes:
            - { name: repository, emptyDir: {} }
            - { name: tmp, emptyDir: {} }
            - name: token
              secret:
                secretName: dimsync
                items: [{ key: portal-token, path: portal-token }]
