from jaxa_stac.cli import main

if __name__ == "__main__":
    main()
