from unittest.mock import Mock

import pytest
from kafka import errors
from kafka.future import Future

from streamwind.service.kafka.transaction import Fenced, Outgoing, commit


def test_a_refused_record_ends_the_transaction_though_another_is_never_answered():
    # A real producer does this only in a race, after it has been fenced.
    producer = Mock()
    producer.send.side_effect = [Future(), Future().failure(errors.InvalidProducerEpochError())]
    records = [Outgoing("wind.state", b"key", b"value")] * 2
    with pytest.raises(Fenced):
        commit(producer, records, {}, None)
    producer.commit_transaction.assert_not_called()
