"""Both are defined in core/domains/domain.py."""

from ..core.domains.domain import Domain, argument

__all__ = ["Domain", "argument"]
