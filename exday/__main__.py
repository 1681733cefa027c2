from exday.cli.main import main

main()
