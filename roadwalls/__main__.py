from roadwalls.cli import main
from roadwalls.cli.process import OWN_PROCESS


def run() -> None:
    main(obj=OWN_PROCESS)


if __name__ == "__main__":
    run()
