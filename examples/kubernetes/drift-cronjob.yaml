# Needs a Secret called dimsync with the keys portal-url, portal-token and repository-url.
# The repository's URL should hold a token that can only read it.
# To push the metrics, add pushgateway-url, such as http://pushgateway.monitoring:9091.
# It only reads. A CronJob that applies must keep .dimsync/ from run to run, so mount a PersistentVolumeClaim there.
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
                  # A pod keeps nothing, so .dimsync/ comes from the branch on which the CI jobs keep it.
                  if git ls-remote --exit-code origin refs/heads/dimsync-history > /dev/null; then
                    git fetch --quiet --depth 1 origin refs/heads/dimsync-history
                    mkdir -p .dimsync
                    for file in $(git ls-tree --name-only FETCH_HEAD state/); do
                      git show "FETCH_HEAD:$file" > ".dimsync/$(basename "$file" .json).state.json"
                    done
                  fi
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
                  if [ -n "${PUSHGATEWAY_URL:-}" ]; then
                    # The address may hold a password, so it is no argument. PUT drops the counts that a failed run lacks.
                    printf 'url = "%s/metrics/job/dimsync"\n' "${PUSHGATEWAY_URL%/}" |
                      curl --config - --globoff --silent --show-error --fail --max-time 60 --request PUT \
                        --header "Content-Type: text/plain" --data-binary @../dimsync.prom || status=1
                  fi
                  exit "$status"
              env:
                - name: DIMSYNC_URL
                  valueFrom: { secretKeyRef: { name: dimsync, key: portal-url } }
                - name: DIMSYNC_TOKEN_FILE
                  value: /secrets/portal-token
                - name: PUSHGATEWAY_URL
                  valueFrom: { secretKeyRef: { name: dimsync, key: pushgateway-url, optional: true } }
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
