"""Write the fixture of the present format: python -m tests.dispatcher.store.make_fixture

Run it once for each new format. The fixture of a released format is never written again.
"""

import gzip
from pathlib import Path
from tempfile import TemporaryDirectory

from dispatcher.store.schema import FORMAT
from tests.small_service import HEADER, START, after, site_text, small_service

FIXTURES = Path(__file__).parent / "formats"
STOPPED_AT_HOUR = 76

# Something of everything that is stored. K1 is dormant by then, K3's train half loaded, and K4 not yet announced.
_DEMAND = (
    f"{HEADER.strip()},announced\n"
    f"K1,Q,Venlo,6,20,{START},{after(20)},\n"
    f"K2,Q,Venlo,3,40,{after(48)},{after(72)},\n"
    f"K3,M,Milan,20,20,{after(60)},{after(90)},\n"
    f"K4,Q,Venlo,6,20,{after(80)},{after(100)},{after(79)}\n"
    "K5,Nowhere,Venlo,1,20,,,\n"
)
_EVENTS = f"id,event,target,start,end,announced\nE1,cancel_train,V@2027-03-03,,,{after(48.1)}\n"
TEU = 38


def main():
    with TemporaryDirectory() as home:
        service = small_service(Path(home), _DEMAND, speed=1e7, until=after(40))
        assert service.spawn().finish() == 0
        service.site.write_text(site_text(freeze_minutes=20))
        service.drop("events.csv", _EVENTS)
        assert service.spawn(until=after(STOPPED_AT_HOUR)).finish() == 0
        FIXTURES.mkdir(exist_ok=True)
        packed = gzip.compress((service.folder / "state.db").read_bytes(), mtime=0)
        (FIXTURES / f"state-{FORMAT}.db.gz").write_bytes(packed)


if __name__ == "__main__":
    main()
