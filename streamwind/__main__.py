from streamwind.cli.main import main

main()
