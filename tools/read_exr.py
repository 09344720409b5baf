"""Prints the attributes and channels of an EXR file as JSON, as OpenEXR's own library reads them."""

import json
import sys

import OpenEXR  # type: ignore[import-not-found, import-untyped, unused-ignore]


def main(path: str) -> None:
    with OpenEXR.File(path, separate_channels=True) as file:
        header = file.header().items()
        attributes = {name: value for name, value in header if isinstance(value, int | str)}
        channels = {
            name: {"type": str(channel.pixels.dtype), "rows": channel.pixels.tolist()}
            for name, channel in file.channels().items()
        }
    json.dump({"attributes": attributes, "channels": channels}, sys.stdout)


if __name__ == "__main__":
    main(sys.argv[1])
