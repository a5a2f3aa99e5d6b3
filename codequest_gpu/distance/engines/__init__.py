"""Engines produce errors that span V_w, the actions of the undetectable errors of weight at most w."""
