import sys

import dask
from distributed import Client, LocalCluster

from work import increment, run_batch, serve

# Without its profiler and monitors Dask is quicker, and stays quiet while the others have their turns.
QUIET = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.scheduler.work-stealing": False,
    "distributed.scheduler.worker-saturation": "inf",
    "distributed.comm.compression": None,
}


def trips(count):
    n = 0
    for _ in range(count):
        n = client.submit(increment, n, pure=False).result()
    return n


def map_batches(batches):
    return client.gather(client.map(run_batch, batches, pure=False))


if __name__ == "__main__":
    dask.config.set(QUIET)
    shape = {"n_workers": int(sys.argv[1]), "threads_per_worker": 1, "memory_limit": 0}
    with LocalCluster(**shape, host="127.0.0.1", dashboard_address=None) as cluster, Client(cluster) as client:
        serve(map_batches, trips)
