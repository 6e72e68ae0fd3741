"""The integer programme, in numbers that HiGHS can be trusted with, and the questions put to it."""
