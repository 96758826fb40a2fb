from gotl.cli import main

main()
