// Another maker's echo for the dds path, on Fast DDS 2: fastdds-echo octets|nested Octets|Nested.
// It returns each sample's bytes as they came, and so needs no code from the IDL.
#include <cstdio>
#include <cstring>
#include <string>
#include <unistd.h>
#include <vector>

#include <fastdds/dds/domain/DomainParticipant.hpp>
#include <fastdds/dds/domain/DomainParticipantFactory.hpp>
#include <fastdds/dds/publisher/DataWriter.hpp>
#include <fastdds/dds/publisher/Publisher.hpp>
#include <fastdds/dds/subscriber/DataReader.hpp>
#include <fastdds/dds/subscriber/DataReaderListener.hpp>
#include <fastdds/dds/subscriber/SampleInfo.hpp>
#include <fastdds/dds/subscriber/Subscriber.hpp>
#include <fastdds/rtps/transport/UDPv4TransportDescriptor.h>

using namespace eprosima::fastdds::dds;
using eprosima::fastrtps::rtps::SerializedPayload_t;
using Bytes = std::vector<unsigned char>;

struct Opaque : TopicDataType {
    explicit Opaque(const std::string &name)
    {
        setName(name.c_str());
        m_typeSize = 4096;
        m_isGetKeyDefined = false;
        auto_fill_type_object(false);
        auto_fill_type_information(false);
    }
    bool serialize(void *data, SerializedPayload_t *payload) override
    {
        const Bytes &bytes = *static_cast<Bytes *>(data);

        std::memcpy(payload->data, bytes.data(), bytes.size());
        payload->length = static_cast<uint32_t>(bytes.size());
        return true;
    }
    bool deserialize(SerializedPayload_t *payload, void *data) override
    {
        static_cast<Bytes *>(data)->assign(payload->data, payload->data + payload->length);
        return true;
    }
    std::function<uint32_t()> getSerializedSizeProvider(void *data) override
    {
        return [data] { return static_cast<uint32_t>(static_cast<Bytes *>(data)->size()); };
    }
    void *createData() override
    {
        return new Bytes;
    }
    void deleteData(void *data) override
    {
        delete static_cast<Bytes *>(data);
    }
    bool getKey(void *, InstanceHandle_t *, bool) override
    {
        return false;
    }
};

struct Echo : DataReaderListener {
    DataWriter *writer = nullptr;
    Bytes bytes;

    void on_data_available(DataReader *reader) override
    {
        SampleInfo info;

        while (reader->take_next_sample(&bytes, &info) == ReturnCode_t::RETCODE_OK)
            if (info.valid_data)
                writer->write(&bytes);
    }
};

template <typename Qos> static Qos reliable(Qos qos)
{
    qos.reliability().kind = RELIABLE_RELIABILITY_QOS;
    qos.durability().kind = VOLATILE_DURABILITY_QOS;
    qos.endpoint().history_memory_policy = eprosima::fastrtps::rtps::DYNAMIC_REUSABLE_MEMORY_MODE;
    qos.data_sharing().off();
    return qos;
}

int main(int count, char **words)
{
    if (count != 3)
        return 2;
    const std::string topic = words[1];
    const std::string type = std::string("twohop::") + words[2];
    DomainParticipantQos qos;
    Echo echo;

    // Shared memory would leave files behind.
    qos.transport().use_builtin_transports = false;
    qos.transport().user_transports.push_back(
        std::make_shared<eprosima::fastdds::rtps::UDPv4TransportDescriptor>());
    DomainParticipant *participant =
        DomainParticipantFactory::get_instance()->create_participant(0, qos);

    TypeSupport(new Opaque(type)).register_type(participant);
    echo.writer = participant->create_publisher(PUBLISHER_QOS_DEFAULT)
                      ->create_datawriter(participant->create_topic("twohop_reply_" + topic, type,
                                                                    TOPIC_QOS_DEFAULT),
                                          reliable(DATAWRITER_QOS_DEFAULT));
    participant->create_subscriber(SUBSCRIBER_QOS_DEFAULT)
        ->create_datareader(
            participant->create_topic("twohop_probe_" + topic, type, TOPIC_QOS_DEFAULT),
            reliable(DATAREADER_QOS_DEFAULT), &echo);
    std::puts("ready");
    std::fflush(stdout);
    pause();
}
