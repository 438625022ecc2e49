from calibration_lab.cli import main

raise SystemExit(main())
