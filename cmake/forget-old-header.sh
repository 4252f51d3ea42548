#!/bin/sh
# Runs a compiler command, first removing the precompiled header that it is about to make. ccache would take the old
# one as its input, in place of the headers, and could hand back one that was made from other sources.
for argument; do
  case $argument in *.gch) rm -f "$argument" ;; esac
done
exec "$@"
