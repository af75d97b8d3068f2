#!/usr/bin/env bash
# Gazebo 11 and its plugin, in the cache of whoever runs this. It needs no privileges.
set -euo pipefail
"$(dirname "$0")/../../run" gazebo setup
