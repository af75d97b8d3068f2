#!/usr/bin/env bash
# `cheetah gazebo setup` unpacks Gazebo with mmdebstrap.
set -euo pipefail
command -v mmdebstrap >/dev/null ||
  { apt-get update -qq && apt-get install -y -qq --no-install-recommends mmdebstrap debian-archive-keyring; }
