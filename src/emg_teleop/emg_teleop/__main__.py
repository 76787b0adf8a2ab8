import sys

from emg_teleop.cli import main

sys.exit(main())
