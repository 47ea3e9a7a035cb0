-- What C lends to fitting. engine/stats/law.h lists the laws and their parameters.
local internal = ...

---@alias des.fit.Spans number[] low, high and count of each observation in turn, as engine/stats/likelihood.h has them
---@alias des.fit.Axis number[] value, least, most and stride, likewise

---@class des.fit.Native
---@field cdf fun(law: string, parameters: number[], values: number[]): number[]
---@field log_likelihood fun(law: string, parameters: number[], spans: des.fit.Spans): number
---@field climb fun(law: string, axes: des.fit.Axis[], spans: number[], reach: number, gain: number): number[], number
---@field warn fun(stream: des.Stream, text: string) the text follows the stream's name
---@field is_resampled fun(stream: des.Stream): boolean whether its run is on resampled data; the rest need that
---@field resample fun(stream: des.Stream, values: number[], counts: integer[]): number[], integer new counts, and a key
---@field note fun(stream: des.Stream, key: integer, size: integer, mean: number, sd: number) tells the experiment
return internal.fitting()
