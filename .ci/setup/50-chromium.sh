#!/usr/bin/env bash
# The page is tested in a real browser.
set -euo pipefail
command -v chromium >/dev/null || { apt-get update -qq && apt-get install -y -qq --no-install-recommends chromium; }
