# Node and the npm packages.
# shellcheck shell=bash disable=SC2154,SC2016

need_node() {
  command -v node >/dev/null || need_packages nodejs
  node -e 'const [a, b] = process.versions.node.split("."); process.exit(a * 1000 + +b < 20019 ? 1 : 0)' ||
    die "Node $(node -v) is too old: lytte needs 20.19 or later, as in Debian 13."
}

# Is each package of the lock file there, in its version? Optional ones may be for other machines.
modules_current() {
  (cd "$root" && node -e '
    const stale = ([folder, { version, optional }]) =>
      fs.existsSync(`${folder}/package.json`) ? require(`./${folder}/package.json`).version !== version : !optional;
    process.exit(Object.entries(require("./package-lock.json").packages).slice(1).some(stale) ? 1 : 0);
  ')
}

# The folders of the optional packages that are needed at run time and are here, with all that they depend on.
optional_modules() {
  (cd "$root" && node -e '
    for (const [folder, { optional, dev }] of Object.entries(require("./package-lock.json").packages))
      if (optional && !dev && fs.existsSync(folder)) console.log(folder);
  ')
}

# Those of them that have to be compiled.
optional_addons() {
  local folder
  for folder in $(optional_modules); do
    [[ ! -e $root/$folder/binding.gyp ]] || echo "$folder"
  done
}

# Fetches the npm packages, and compiles none of them.
need_modules() {
  need_node
  modules_current && return
  [[ ! -L $root/node_modules ]] || die "node_modules is out of date, and is a link. Run npm ci where it really is."
  command -v npm >/dev/null || need_packages npm ca-certificates
  say "Installing the npm packages"
  (cd "$root" && npm ci --ignore-scripts --include=dev --no-audit --no-fund >&2)
}

# node-gyp, with the headers that came with this Node where there are any. It speaks only if it fails.
gyp() {
  local prefix output headers=()
  prefix=$(node -p 'path.resolve(process.execPath, "../..")')
  [[ $prefix != /usr || -e /usr/include/node/node.h ]] || need_packages libnode-dev
  [[ ! -e $prefix/include/node/node.h ]] || headers=("--nodedir=$prefix")
  output=$(node "$root/node_modules/node-gyp/bin/node-gyp.js" --loglevel=error --jobs="$(jobs_that_fit)" "${headers[@]}" "$@" 2>&1) || {
    say "$output"
    die "node-gyp $* failed."
  }
}

# One compiler a core, but no more than one for each 700 MB of memory.
jobs_that_fit() {
  awk -v cores="$(nproc)" '/^MemTotal/ { n = int($2 / 700000); print (n < 1 ? 1 : n < cores ? n : cores) }' /proc/meminfo
}
