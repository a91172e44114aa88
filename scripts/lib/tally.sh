# Counts results. A script that runs other counting scripts gets their counts too, and alone prints the sum.
# shellcheck shell=bash disable=SC2154

if [[ ${LYTTE_TALLY:-} ]]; then
  outermost=false
else
  outermost=true
  LYTTE_TALLY=$(mktemp)
  export LYTTE_TALLY
fi

# count PASSED FAILED [SKIPPED]
count() { echo "$1 $2 ${3:-0}" >>"$LYTTE_TALLY"; }

failures() { awk '{ n += $2 } END { print n + 0 }' "$LYTTE_TALLY"; }

# step NAME COMMAND...: a command that fails without having counted a failure counts as one.
step() {
  local before
  before=$(failures)
  say "== $1"
  "${@:2}" && return
  say "FAILED: $1"
  (($(failures) > before)) || count 0 1
}

run_vitest() {
  local report status=0
  report=$(mktemp)
  env -u LYTTE_TALLY "$root/node_modules/.bin/vitest" run --reporter=default --reporter=json --outputFile.json="$report" "$@" || status=$?
  # A file that fails outside its tests (an import, a hook) counts as one failure.
  # shellcheck disable=SC2046
  [[ ! -s $report ]] || count $(node -p '
    const report = JSON.parse(fs.readFileSync(process.argv[1]));
    const failed = ({ status }) => status === "failed";
    const broken = report.testResults.filter((file) => failed(file) && !file.assertionResults.some(failed));
    [report.numPassedTests, report.numFailedTests + broken.length, report.numPendingTests + report.numTodoTests].join(" ")
  ' "$report")
  rm "$report"
  return "$status"
}

# However the script ends, the last line is the sum and the status agrees with it.
close_tally() {
  local status=$? failed
  ((status == 0 || $(failures) > 0)) || count 0 1
  failed=$(failures)
  if $outermost; then
    awk '{ p += $1; f += $2; s += $3 } END { printf "%d passed, %d failed%s\n", p, f, s ? ", " s " skipped" : "" }' "$LYTTE_TALLY"
    rm "$LYTTE_TALLY"
  fi
  exit $((failed > 0))
}
trap close_tally EXIT
trap 'exit 1' INT TERM HUP
