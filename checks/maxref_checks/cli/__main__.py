from maxref_checks.cli import main

main()
