"""Which of the client's errors no retry can mend."""

import re

from kafka import errors

LOGIN_REFUSED = (errors.SaslAuthenticationFailedError, errors.UnsupportedSaslMechanismError)
_REFUSALS = (
    errors.AuthorizationError,
    errors.IncompatibleBrokerVersion,
    errors.InconsistentGroupProtocolError,
    errors.InvalidConfigurationError,
    errors.InvalidSessionTimeoutError,
    errors.InvalidTopicError,
    errors.InvalidTransactionTimeoutError,
    errors.MessageSizeTooLargeError,
    errors.PolicyViolationError,
    errors.RecordListTooLargeError,
    errors.UnsupportedCompressionTypeError,
)


def caused_by(error: Exception, kinds: tuple[type[Exception], ...]) -> bool:
    """The producer wraps the broker's answer in a plain `KafkaError`, often as text alone."""
    if type(error) is not errors.KafkaError:
        return isinstance(error, kinds)
    named = (getattr(errors, name, None) for name in re.findall(r"\w+", str(error)))
    return any(isinstance(kind, type) and issubclass(kind, kinds) for kind in named)


def is_refusal(error: Exception) -> bool:
    return caused_by(error, _REFUSALS)
