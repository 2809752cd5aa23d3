"""From the rows that were given to one row for each thing, with figures on one basis."""
