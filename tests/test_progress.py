import pytest

import recommender
from tests.semantics import tables


def test_working_out_a_very_wide_table_can_be_stopped():
    frame = tables.flowers(20)
    data = recommender.read(frame.assign(**{f"m{at}": frame.iloc[:, 0] * at for at in range(250)}))

    def stop(share, message):
        raise recommender.Cancelled("Stopped.")

    with pytest.raises(recommender.Cancelled), recommender.watch_progress(stop):
        recommender.understand(data)
    assert recommender.understand(data).sentence
