"""The driven equations of lowest order, which steady light and pulses share: their steps, waves and solves."""
