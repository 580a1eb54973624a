import sys

from isingreg.cli import main

sys.exit(main())
