"""This is now in common/source_records.py."""

from roadwalls.common.source_records import AgencyItem as AgencyItem
