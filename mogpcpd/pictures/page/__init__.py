"""The page on which a recording is reviewed, which `--report` and `mogpcpd review` share."""
