# Sends the calls in a file, one to a line as METHOD PATH [BODY].
set -e
while read -r method path body; do
  curl --disable --silent --show-error --fail --request "$method" "$DIMSYNC_URL$path" \
    --header "Authorization: Bearer $DIMSYNC_TOKEN" --header "Accept: application/json" \
    --header "Content-Type: application/json" ${body:+--data "$body"}
done <"$1"
