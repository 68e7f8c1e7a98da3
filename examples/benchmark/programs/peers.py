"""The benchmark's algorithms, each inside a function: python3 peers.py NAME N"""
import sys


def total(n: int) -> int:
    s = 0
    i = 0
    while i < n:
        s = s + i
        i = i + 1
    return s


def nested(n: int) -> int:
    s = 0
    i = 1
    while i <= n:
        j = 1
        while j <= n:
            if i % j == 0:
                s = s + i // j
            else:
                s = s + 1
            j = j + 1
        i = i + 1
    return s


def fibonacci(n: int) -> int:
    if n < 2:
        return n
    return fibonacci(n - 1) + fibonacci(n - 2)


def factorial(n: int) -> int:
    r = 1
    while 0 < n:
        r = r * n
        n = n - 1
    return r % 1000000007


algorithms = {"sum": total, "nested": nested, "fibonacci": fibonacci, "factorial": factorial}
print(algorithms[sys.argv[1]](int(sys.argv[2])))
