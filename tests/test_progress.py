import numpy as np
import pandas as pd
import pytest

import recommender


def test_working_out_a_very_wide_table_can_be_stopped():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(20, 250))).add_prefix("m")
    data = recommender.read(frame)

    def stop(share, message):
        raise recommender.Cancelled("Stopped.")

    with pytest.raises(recommender.Cancelled), recommender.watch_progress(stop):
        recommender.understand(data)
    assert recommender.understand(data).sentence
