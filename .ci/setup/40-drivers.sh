#!/usr/bin/env bash
# The hardware drivers build with CMake. The sanitizers come with the compiler.
set -euo pipefail
command -v cmake >/dev/null || { apt-get update -qq && apt-get install -y -qq cmake; }
