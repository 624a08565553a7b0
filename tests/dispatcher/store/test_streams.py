from collections import Counter
from datetime import UTC

from dispatcher.engine.publishing import batch_of
from dispatcher.store import Store
from tests.dispatcher.store.test_formats import unpack


def published(store):
    batches = [batch_of(store, record, UTC) for record in store.batches.after(0)]
    return [pair for batch in batches for pair in zip(batch.moves, batch.counts, strict=True)]


def test_each_resources_moves_count_up_by_one_across_an_upgrade_and_the_removal_of_old_ones(tmp_path):
    unpack(1, tmp_path)
    with Store(tmp_path, write=True) as store:
        old, last = published(store), store.batches.last()
        again = [move._replace(id=f"new-{move.id}", revokes=None) for move in store.batches.published()]
        store.database.run("DELETE FROM moves")
        for half in (again[::2], again[1::2]):
            store.batches.add("step", last.step, last.period_end, last.committed, half)
        new = published(store)
    seen = Counter()
    for move, count in old + new:
        seen[move["kind"], move["resource"]] += 1
        assert count == seen[move["kind"], move["resource"]]
    assert len(seen) > 5 and len(new) == len(old)
