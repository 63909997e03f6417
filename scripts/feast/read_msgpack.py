"""Prints each value of a MessagePack file as a line of JSON. An extension type or raw bytes make it fail."""

import json
import sys

import msgpack


def refuse(code, _data):
    raise ValueError(f"extension type {code}")


with open(sys.argv[1], "rb") as file:
    for value in msgpack.Unpacker(file, ext_hook=refuse):
        print(json.dumps(value, allow_nan=False))
