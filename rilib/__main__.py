from rilib.cli import main

main()
