"""A laboratory of real processes, and its Monte Carlo runs as the database shows them."""

import json
import os
import signal
import sqlite3
import time
from contextlib import closing

import psycopg

from tests import servers
from tests.visitor import Visitor


class Installation:
    """A laboratory whose processes can be stopped and started one by one."""

    def __init__(self, folder, stack, **settings):
        self.folder, self.stack, self.port = folder, stack, servers.free_port()
        self.environment = servers.clean_environment(folder / "data", **settings)
        self.database, self.workers = None, []

    def use_servers(self):
        self.redis_port = servers.free_port()
        self.start_redis()
        self.environment |= self.stack.enter_context(servers.postgresql()).new_database()
        self.environment["REDIS_URL"] = f"redis://127.0.0.1:{self.redis_port}/0"
        url, password = self.environment["DATABASE_URL"], self.environment["PGPASSWORD"]
        self.database = self.stack.enter_context(psycopg.connect(url, password=password, autocommit=True))

    def found(self, script, *arguments, password=""):
        """Fill it by a script, and sign in. A script may print the password."""
        self.start_web()
        printed = servers.python(self.environment, script, *arguments)
        self.diego = Visitor(self.site.url, "diego", password or printed.strip())
        if self.database is None:
            self.database = self.stack.enter_context(
                closing(sqlite3.connect(self.folder / "data/traza.sqlite3"))
            )

    def start_redis(self):
        self.redis = self.stack.enter_context(servers.redis(self.folder, self.redis_port))

    def start_web(self):
        self.site = self.stack.enter_context(servers.web(self.environment, self.folder, self.port))

    def keep_workers(self, number):
        """Each is a `traza worker` of its own, as on separate hosts."""
        self.workers = [worker for worker in self.workers if worker.popen.poll() is None]
        while len(self.workers) > number:
            self.workers.pop().stop()
        new = [
            self.stack.enter_context(
                servers.running(
                    ["traza", "worker", "--concurrency", "1"],
                    self.folder / f"worker-{time.monotonic_ns()}.log",
                    env=self.environment,
                )
            )
            for _ in range(number - len(self.workers))
        ]
        for worker in new:
            worker.wait_to_print("celery@")
        self.workers += new

    def rows(self, query):
        return self.database.execute(query).fetchall()

    def simulate(self, budget):
        number = self.diego.open_budget(budget)
        self.diego.post(f"/calculator/{number}/simulate/")
        return Run(self, f"calculation:{number}")


class Run:
    def __init__(self, installation, owner):
        self.rows, self.where = installation.rows, f"FROM simulations_job WHERE owner = '{owner}'"

    def field(self, name):
        return self.rows(f"SELECT {name} {self.where}")[0][0]

    def held(self):
        """The first chunk and the attempts of each span being run, by the process that took it."""
        spans = self.rows(
            "SELECT worker, first, attempts FROM simulations_span "
            f"WHERE summaries IS NULL AND job_id = (SELECT id {self.where})"
        )
        return {int(worker.rpartition(":")[2]): (first, attempts) for worker, first, attempts in spans}

    def wait_until_under_way(self):
        servers.wait_for(lambda: self.field("merged"), "the first chunk", 60)
        assert self.field("state") == "pending"

    def freeze_a_worker(self):
        """Stop a process in the middle of a span, and return its id."""
        self.wait_until_under_way()
        while self.field("state") == "pending":
            for pid, span in self.held().items():
                os.kill(pid, signal.SIGSTOP)
                time.sleep(0.05)  # for a commit that was on its way
                if self.held().get(pid) == span:
                    return pid
                os.kill(pid, signal.SIGCONT)
        raise AssertionError("the run ended before a worker was caught")

    def result(self, seconds=60):
        deadline = time.monotonic() + seconds
        while self.field("state") == "pending" and time.monotonic() < deadline:
            time.sleep(0.02)
        assert self.field("state") == "done", self.field("failure")
        return json.loads(self.field("result"))
