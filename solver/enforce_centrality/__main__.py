"""`python -m enforce_centrality` is the command."""

import sys

from .cli import main

sys.exit(main())
