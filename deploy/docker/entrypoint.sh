#!/bin/sh
# init prints the tokens, which do not belong in a container's log. "visor token" shows them.
if [ "${1:-}" = init ]; then exec visor "$@" >/dev/null; fi
exec visor "$@"
