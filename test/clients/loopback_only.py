# Put before the Python client. If it changes its defaults, it fails here and reaches nothing.
import os
import sys


def refuse_other_hosts(event, args):
    hosts = {"socket.getaddrinfo": lambda: args[0], "socket.connect": lambda: args[1][0]}
    if event in hosts and hosts[event]() != "127.0.0.1":
        print("A client tried to connect to", hosts[event](), file=sys.stderr, flush=True)
        os._exit(70)


sys.addaudithook(refuse_other_hosts)
