import sys

from trodden_app.cli import main

sys.exit(main())
