"""The tasks of ../programs for the Python peers, and their side of python.ts."""

import gc
import json
import sys
import time


def increment(n):
    return n + 1


def bill(order):
    total = order["price"] + 5 if order["isRush"] else order["price"]
    return {"id": order["id"], "customer": order["customer"], "total": total}


def order_of(n):
    return {"id": n, "customer": f"customer-{n % 1000}", "price": n / 4, "isRush": n % 3 == 0}


class Batch:
    """Pickled whole, where Dask would look into each element of a list."""

    def __init__(self, task, items):
        self.task, self.items = task, items


def run_batch(batch):
    return Batch(None, [batch.task(item) for item in batch.items])


def serve(map_batches, trips, before=lambda: None, after=lambda: None):
    """Answers each request with the ms that it took. `trips(count)` adds one to 0 that often, a round trip each."""
    print("ready", flush=True)
    for line in sys.stdin:
        request = json.loads(line)
        count = request["count"]
        if request["work"] == "trips":
            expected = count
            run = lambda: trips(count)
        else:
            task, item_of = {"increment": (increment, int), "bill": (bill, order_of)}[request["work"]]
            items, size = [item_of(n) for n in range(count)], request["size"]
            expected = [task(item) for item in items]
            run = lambda: joined(map_batches([Batch(task, items[at : at + size]) for at in range(0, count, size)]))
        # The peer is not charged for collections that walk what was made above.
        gc.freeze()
        before()
        started = time.perf_counter()
        result = run()
        ms = (time.perf_counter() - started) * 1000
        after()
        gc.unfreeze()
        if result != expected:
            raise ValueError("Wrong result")
        print(ms, flush=True)


def joined(batches):
    items = []
    for batch in batches:
        items += batch.items
    return items
