#!/usr/bin/env bash
# The ROS messages need a C++ compiler.
set -euo pipefail
command -v c++ >/dev/null || { apt-get update -qq && apt-get install -y -qq build-essential; }
