"""Typed sheets, as text or workbooks, through one reader."""
