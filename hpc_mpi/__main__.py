import sys

from hpc_mpi.cli.main import main

sys.exit(main())
