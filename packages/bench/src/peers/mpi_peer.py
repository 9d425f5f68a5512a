"""Run as two ranks it plays round trips; as more, rank 0 deals out batches to the others."""

import time
from array import array

from mpi4py import MPI

from work import run_batch, serve

world = MPI.COMM_WORLD
workers = range(1, world.size)


def trips(count):
    world.send(count, 1)
    ball = array("i", [0])
    for _ in range(count):
        world.Send(ball, 1)
        world.Recv(ball, 1)
    return ball[0]


def return_balls(count):
    ball = array("i", [0])
    for _ in range(count):
        world.Recv(ball, 0)
        ball[0] += 1
        world.Send(ball, 0)


def map_batches(batches):
    results, waiting, status = [None] * len(batches), list(enumerate(batches))[::-1], MPI.Status()
    for rank in workers[: len(batches)]:
        world.send(waiting.pop(), rank)
    for _ in batches:
        at, results[at] = world.recv(status=status)
        if waiting:
            world.send(waiting.pop(), status.source)
    return results


def tell_workers(word):
    for rank in workers:
        world.send(word, rank)


def wake():
    tell_workers("wake")
    world.Barrier()


def follow():
    while True:
        # A rank inside `recv` spins, which would take a core from the others' turns.
        while not world.Iprobe(0):
            time.sleep(0.05)
        if world.recv(source=0) == "end":
            return
        world.Barrier()
        while (order := world.recv(source=0)) != "rest":
            if isinstance(order, int):
                return_balls(order)
            else:
                world.send((order[0], run_batch(order[1])), 0)


if world.rank == 0:
    serve(map_batches, trips, wake, lambda: tell_workers("rest"))
    tell_workers("end")
else:
    follow()
