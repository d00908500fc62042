"""Tests of what was read, whatever format it came in: could this be a road, its ground, or a rate?"""
