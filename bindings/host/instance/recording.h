/* What the command needs of a recording, beyond the public calls. */
#ifndef DES_HOST_INSTANCE_RECORDING_H
#define DES_HOST_INSTANCE_RECORDING_H

#include <desrun/host/recording.h>

#include "recording/onlooker.h"

/* des_instance_record, with an onlooker, which may be NULL. */
des_status des_instance_record_for(des_instance *instance, const des_recording_options *options,
                                   const des_onlooker *onlooker, des_recording **recording);

#endif
